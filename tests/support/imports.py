"""Programs that use sumcor and libraries that bring their own HDF5, Abseil, protobuf and gRPC."""

_WORK = """
import socket, numpy
x = numpy.arange(40.0).reshape(20, 2) ** 2 + 0.5
with h5py.File("x.h5ad", "w") as file:
    file["X"] = x
    for axis, size in zip(("obs", "var"), x.shape):
        file.create_group(axis).attrs["_index"] = "name"
        file[axis]["name"] = [f"{axis}{i}" for i in range(size)]
views = [sumcor.File("x.h5ad"), pyarrow.table({"u": x[:, 0], "v": x[:, 1]})]
with socket.socket() as ours:  # Bound, and never listening.
    ours.bind(("127.0.0.1", 0))
    address = f"127.0.0.1:{ours.getsockname()[1]}"
    for call, error in (
        (lambda: grpc.insecure_channel(address).unary_unary("/a/b")(b"", 5), grpc.RpcError),
        (lambda: sumcor.Client(address, reconnect_seconds=0).get("a"), ConnectionError),
    ):
        try:
            call()
        except error:
            continue
        raise AssertionError("nothing listens there")
print(round(sumcor.GCCA(1).fit(views).score(views), 6))
"""
IN_ANY_ORDER = [
    f"import {names}{_WORK}"
    for names in ("sumcor, h5py, pyarrow, grpc", "h5py, pyarrow, grpc, sumcor")
]
