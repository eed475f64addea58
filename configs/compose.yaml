# Untried: no container engine has run this yet. The broker has no keys, so its port is published
# on loopback only.
services:
  redis:
    image: redis:7
    command: redis-server --appendonly yes --appendfsync always --maxmemory-policy noeviction
    volumes: ["store:/data"]
  broker:
    build: &akin { context: .., dockerfile: configs/Containerfile }
    command: >
      akin-broker --listen tcp://0.0.0.0:7470 --insecure
      --store redis://redis:6379 --blobs /var/lib/akin/blobs
    ports: ["127.0.0.1:7470:7470"]
    volumes: ["blobs:/var/lib/akin"]
    depends_on: [redis]
    restart: on-failure
  worker:
    build: *akin
    command: akin-worker --broker tcp://broker:7470 --dir /var/lib/akin/worker
    deploy: { replicas: 2 }
    stop_grace_period: 70s
    restart: on-failure
volumes:
  store:
  blobs:
