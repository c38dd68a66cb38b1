service-definitions:
  user-service: { type: users }
deployments:
  split:
    servers:
      users: { addr: '127.0.0.1:${USERS_PORT:0}', published-services: [user-service] }
      caller:
