name: cubic
