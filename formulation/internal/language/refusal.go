package language

// Refusal is what a recursive reader panics with, for Catch to return.
type Refusal struct{ Err error }

// Catch turns a Refusal into its error. Defer it.
func Catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case Refusal:
		*err = r.Err
	default:
		panic(r)
	}
}
