name: growth
