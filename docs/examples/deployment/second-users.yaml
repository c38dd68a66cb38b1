# Merged after deploy.yaml, this adds a server. Callers of user-service then take turns between the two.
deployments:
  split:
    servers:
      users-2:
        addr: 127.0.0.1:${USERS_2_PORT:8083}
        health: { live: /livez, ready: /readyz }
        config-overrides: { trust_proxy: loopback }
        published-services: [user-service]
