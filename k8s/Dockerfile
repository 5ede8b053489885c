# From the repository's root: docker build -f k8s/Dockerfile -t sumcor:0.1.0 .
ARG BASE=debian:12-slim

FROM ${BASE} AS build
COPY scripts/build-packages.txt /tmp/
RUN apt-get update && grep -v '^#' /tmp/build-packages.txt | \
    DEBIAN_FRONTEND=noninteractive xargs apt-get install -y --no-install-recommends dpkg-dev file
COPY . /src
RUN cmake -S /src -B /src/build -G Ninja -DCMAKE_CXX_COMPILER_LAUNCHER=ccache && \
    CCACHE_BASEDIR=/src CCACHE_NOHASHDIR=1 cmake --build /src/build --parallel "$(nproc)" && \
    cpack --config /src/build/CPackConfig.cmake -B /packages

FROM ${BASE}
RUN --mount=type=bind,from=build,source=/packages,target=/packages \
    apt-get update && \
    DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /packages/sumcor_*.deb && \
    apt-get clean && rm -rf /var/lib/apt/lists/*
USER 65532:65532
CMD ["sumcor", "--help"]
