name: pivot
