package mps

const EverySection = free
