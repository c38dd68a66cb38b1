configs:
  api.prefix: /api/v1
  db.dsn: ${DATABASE_URL}
  db.pool_size: 10
  remote_timeout: ${REMOTE_TIMEOUT:5s}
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
  user-service: { type: users, depends-on: ['db:users-db'] }
  order-service: { type: orders, depends-on: ['db:orders-db', 'customers:user-service', payments] }

external-service-definitions:
  payments:
    url: ${PAYMENTS_URL}
    type: payment-provider
    config: { timeout: 10s }
    custom: [{ name: charge, method: POST, path: /v1/charges }]

router-definitions:
  user-router:
    path-prefix: ${@cfg:api.prefix}
    custom: [{ name: list, middlewares: [staff-only] }]
  order-router:
    path-prefix: ${@cfg:api.prefix}

deployments:
  monolith:
    servers:
      all:
        addr: 127.0.0.1:${PORT:8080}
        published-services: [user-service, order-service]
        mount-spa: &console [{ prefix: /console, dir: ./public }]

  split:
    config-overrides: { db.pool_size: 5 }
    servers:
      users:
        addr: 127.0.0.1:${USERS_PORT:8081}
        published-services: [user-service]
      orders:
        addr: 127.0.0.1:${ORDERS_PORT:8082}
        published-services: [order-service]
      gateway:
        addr: 127.0.0.1:${PORT:8080}
        mount-spa: *console
        reverse-proxies:
          - { prefix: '${@cfg:api.prefix}/users', target: 'http://127.0.0.1:${USERS_PORT:8081}' }
          - { prefix: '${@cfg:api.prefix}/orders', target: 'http://127.0.0.1:${ORDERS_PORT:8082}' }
