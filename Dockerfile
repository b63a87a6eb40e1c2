# Targets: referee, and player (the default). `scripts/base-image` makes a BASE without a registry.
ARG BASE=debian:12-slim

FROM ${BASE} AS runtime
RUN apt-get update \
 && apt-get install -y --no-install-recommends libgrpc++1.51 libprotobuf32 coinor-libclp1 libuchardet0 \
 && rm -rf /var/lib/apt/lists/*

FROM runtime AS build
WORKDIR /saddle
COPY scripts/lib.sh scripts/
COPY cmake/packages.txt cmake/
RUN bash -c 'source scripts/lib.sh && install_build_packages && install_packages libcap2-bin'
COPY CMakeLists.txt CMakePresets.json ./
COPY cmake cmake
COPY proto proto
COPY common common
COPY player player
COPY server server
RUN cmake --preset release && cmake --build --preset release --parallel "$(nproc)" \
 && cmake --install build/release --strip --component programs --prefix /out \
 && rm -rf build

FROM runtime AS referee
COPY --from=build /out/bin/saddle /usr/local/bin/
COPY docker/referee /usr/local/bin/
# results/ belongs to a user whom the image cannot know. These two tools let the referee make its
# folder there and hand it over, without being root.
COPY --from=build /sbin/setcap /tmp/
RUN install -D -t /usr/local/libexec /bin/mkdir /bin/chown \
 && /tmp/setcap cap_dac_override=ep /usr/local/libexec/mkdir cap_chown=ep /usr/local/libexec/chown \
 && rm /tmp/setcap
USER 65532:65532
CMD ["referee"]

FROM runtime AS player
COPY --from=build /out/bin/saddle-player /usr/local/bin/
USER 65532:65532
CMD ["saddle-player"]
