# One web server and two workers. From the project's root:
#   RETROLINK_SECRET_KEY=$(openssl rand -hex 32) docker compose -f docs/compose.yaml up --build
x-retrolink: &retrolink
  build: ..
  restart: unless-stopped
  init: true
  depends_on:
    redis:
      condition: service_healthy
  environment:
    RETROLINK_REDIS_URL: redis://redis:6379/0
    RETROLINK_SECRET_KEY: ${RETROLINK_SECRET_KEY:?Set it to a long random string}
    # Two workers of two processes each.
    RETROLINK_MAX_JOBS: "4"

services:
  web:
    <<: *retrolink
    ports:
      - 127.0.0.1:8050:8050
  worker:
    <<: *retrolink
    command: worker
    healthcheck:
      disable: true
    deploy:
      replicas: 2
  redis:
    image: redis:7-alpine
    command: [redis-server, --save, ""]
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
