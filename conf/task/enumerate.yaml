name: enumerate
