name: merge
