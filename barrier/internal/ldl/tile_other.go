//go:build !amd64

package ldl

const hasTile = false

func tile(out, a, b *float64, k, stride int) {}
