package dcp

// The limits on a model, with its named expressions written out. They bound the time
// and memory of a proof. The readers and their messages take them from here.
const (
	// MaxTerms bounds one expression, and one quadratic form as it is multiplied out.
	MaxTerms = 20_000_000
	// MaxAllTerms bounds all expressions together.
	MaxAllTerms = 50_000_000
	// MaxDepth bounds the levels of one expression, since the rules recurse over them.
	MaxDepth = 200
)
