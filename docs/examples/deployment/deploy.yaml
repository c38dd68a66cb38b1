configs:
  api.prefix: /api/v1
  db.dsn: ${DATABASE_URL}
  db.pool_size: 10
  remote_timeout: ${REMOTE_TIMEOUT:5s}
  shutdown_delay: ${SHUTDOWN_DELAY:0s}
  trust_proxy: ${TRUST_PROXY:false}
  forward_headers: [x-request-id]

middleware-definitions:
  staff-only:
    type: bearer-auth
    config: { token: '${STAFF_TOKEN}' }

service-definitions:
  users-db: &database
    type: postgres
    config: { dsn: '${@cfg:db.dsn}', size: '${@cfg:db.pool_size}' }
  orders-db: *database
  user-service:
    type: users
    router:
      path-prefix: ${@cfg:api.prefix}
      custom: [{ name: list, extra-middlewares: [staff-only] }]
  order-service:
    type: orders
    router: { path-prefix: '${@cfg:api.prefix}' }

external-service-definitions:
  payments:
    url: ${PAYMENTS_URL}
    type: payment-provider
    config: { timeout: 10s }
    pass-errors: [402] # a declined card is the customer's to know; any other error of theirs is our 502
    custom: [{ name: charge, method: POST, path: /v1/charges }]

deployments:
  monolith:
    servers:
      all:
        addr: 127.0.0.1:${PORT:8080}
        health: &health { live: /livez, ready: /readyz }
        published-services: [user-service, order-service]
        mount-spa: &console [{ prefix: /console, dir: ./public }]

  split:
    config-overrides: { db.pool_size: 5 }
    servers:
      users:
        addr: 127.0.0.1:${USERS_PORT:8081}
        health: *health
        config-overrides: &behind-gateway { trust_proxy: loopback }
        published-services: [user-service]
      orders:
        addr: 127.0.0.1:${ORDERS_PORT:8082}
        health: *health
        config-overrides: *behind-gateway
        published-services: [order-service]
      gateway:
        addr: 127.0.0.1:${PORT:8080}
        health: *health
        mount-spa: *console
        reverse-proxies:
          - { prefix: '${@cfg:api.prefix}/users', target: 'http://127.0.0.1:${USERS_PORT:8081}' }
          - { prefix: '${@cfg:api.prefix}/orders', target: 'http://127.0.0.1:${ORDERS_PORT:8082}' }
