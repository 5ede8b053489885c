"""Speaking raw gRPC to a server, with nothing but what its reflection service tells."""

import grpc
from google.protobuf import descriptor_pool, message_factory
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)


def open_channel(address):
    return grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)])


class Wire:
    def __init__(self, address, service, token=""):
        self.metadata = [("authorization", f"Bearer {token}")] if token else []
        self.channel = open_channel(address)
        self.pool = descriptor_pool.DescriptorPool(ProtoReflectionDescriptorDatabase(self.channel))
        self.service = self.pool.FindServiceByName(f"sumcor.v1.{service}")

    def call(self, name, request):
        """`request` is a dict of fields, or a list of them for a stream."""
        method = self.service.methods_by_name[name]
        asks, answers = map(
            message_factory.GetMessageClass, (method.input_type, method.output_type)
        )
        kinds = (
            "stream" if flag else "unary"
            for flag in (method.client_streaming, method.server_streaming)
        )
        stub = getattr(self.channel, "_".join(kinds))(
            f"/{self.service.full_name}/{name}", asks.SerializeToString, answers.FromString
        )
        sent = (
            iter([asks(**fields) for fields in request])
            if method.client_streaming
            else asks(**request)
        )
        reply = stub(sent, timeout=60, metadata=self.metadata)
        return list(reply) if method.server_streaming else reply

    def code(self, name, request):
        try:
            self.call(name, request)
        except grpc.RpcError as error:
            return error.code().name
        return "OK"
