name: walk
