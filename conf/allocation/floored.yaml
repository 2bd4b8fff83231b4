name: floored
