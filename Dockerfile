# slimts with its native engine, run as an ordinary user. See docs/install.md.
FROM node:24-bookworm-slim AS build
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates python3-pip
WORKDIR /source
COPY . .
RUN npm ci && npm prune --omit=dev --ignore-scripts
# pip only downloads TensorFlow's libraries, so the final image needs no Python.
ENV SLIMTS_CACHE_DIR=/source/cache
RUN node bin/run.js engine install && mv cache/engine/tensorflow-*/ /tensorflow && chmod -R a+rX /tensorflow

FROM node:24-bookworm-slim
COPY --from=build /tensorflow /opt/tensorflow
COPY --from=build /source/package.json /source/LICENSE /source/slimts.schema.json /opt/slimts/
COPY --from=build /source/node_modules /opt/slimts/node_modules
COPY --from=build /source/bin /opt/slimts/bin
COPY --from=build /source/dist /opt/slimts/dist
RUN ln -s /opt/slimts/bin/run.js /usr/local/bin/slimts && install -d -o node -g node /workspace
# Outside the cache, so that any user finds it and a volume over the cache does not hide it.
ENV SLIMTS_LIBTENSORFLOW=/opt/tensorflow
# The image's `node` user, by number, which Kubernetes needs for runAsNonRoot.
USER 1000:1000
WORKDIR /workspace
RUN slimts engine --engine native
ENTRYPOINT ["slimts"]
CMD ["--help"]
