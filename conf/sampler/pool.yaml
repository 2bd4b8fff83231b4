name: pool
