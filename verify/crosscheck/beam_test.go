package crosscheck_test

import (
	"context"
	"fmt"
	"log"
	"math/cmplx"

	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/verify/crosscheck"
)

// The least power with which a beam gives the channel h a gain of 1 is 1/‖h‖².
func ExampleSolveModel_hermitian() {
	h := []complex128{1, 1i, 1 - 1i}
	var p convex.Program
	w := p.HermitianVariable(len(h))
	for i := range h {
		p.Minimize(w.Re(1, i, i))
	}
	p.AtLeast(1, w.Trace(func(i, j int) complex128 { return h[i] * cmplx.Conj(h[j]) })...)
	in, err := model.FromProgram("beam", &p)
	if err != nil {
		log.Fatal(err)
	}
	best, err := crosscheck.SolveModel(context.Background(), in, crosscheck.Options{})
	if err != nil {
		log.Fatal(err)
	}
	x := best.PointOf(best.Optimum).Variables["x"].Values
	fmt.Printf("%s: %.6f, with W(1, 2) = %.4f\n", best.Verdict, best.Upper, w.At(x, 1, 2))
	// Output: verified: 0.250000, with W(1, 2) = (-0.0625+0.0625i)
}
