name: size
