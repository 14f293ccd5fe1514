package cvx

import (
	"math"
	"testing"

	"wpmec/formulation/internal/language"
)

// closedFormData has S with the eigenvalues 1 and 3, H with 1 and 6, and U with −1 and 3.
var closedFormData = map[string]language.Array{
	"v": {Shape: []int{3}, Values: []float64{1, 2, 4}},
	"w": {Shape: []int{1, 3}, Values: []float64{-2, 0, 3}},
	"z": {Shape: []int{2}, Values: []float64{3, 0}, Imag: []float64{4, -1}},
	"A": {Shape: []int{2, 3}, Values: []float64{3, 5, 8, 4, 12, 15}},
	"S": {Shape: []int{2, 2}, Values: []float64{2, 1, 1, 2}},
	"U": {Shape: []int{2, 2}, Values: []float64{1, 2, 2, 1}},
	"H": {Shape: []int{2, 2}, Values: []float64{2, 0, 0, 5}, Imag: []float64{0, 2, -2, 0}},
}

const closedFormVariables = `variables v(3) w(1, 3) A(2, 3)
variable z(2) complex
variable S(2, 2) symmetric
variable U(2, 2) symmetric
variable H(2, 2) hermitian
`

func TestCVXsOwnFunctionsHaveTheirClosedForms(t *testing.T) {
	row := func(values ...float64) (w worked) {
		for _, x := range values {
			w.values = append(w.values, complex(x, 0))
		}
		w.shape = shape{1, len(values)}
		return w
	}
	column := func(values ...float64) worked {
		return worked{shape: shape{len(values), 1}, values: row(values...).values}
	}
	ln, e := math.Log, math.E
	for text, want := range map[string]worked{
		"pos(w)":               row(0, 0, 3),
		"square(w)":            row(4, 0, 9),
		"square_pos(w)":        row(0, 0, 9),
		"square_abs(z)":        column(25, 1),
		"sum_square(w)":        row(13),
		"sum_square(A)":        row(25, 169, 289),
		"sum_square(A, 2)":     column(98, 385),
		"sum_square_pos(w)":    row(9),
		"sum_square_abs(z)":    row(26),
		"sum_square_abs(H)":    row(8, 29),
		"sum_square_abs(z, 2)": column(25, 1),
		"norms(A)":             row(5, 13, 17),
		"norms(w)":             row(math.Sqrt(13)),
		"norms(A, 1)":          row(7, 17, 23),
		"norms(A, Inf, 2)":     column(8, 15),
		"norms(A, [], 2)":      column(math.Sqrt(98), math.Sqrt(385)),
		"norms(z, 3)":          row(math.Cbrt(126)),
		"norms(z, 2, 2)":       column(5, 1),

		"inv_pos(v)":         column(1, 0.5, 0.25),
		"inv_pos(sqrt(v))":   column(1, math.Sqrt(0.5), 0.5),
		"pow_p(v, 3)":        column(1, 8, 64),
		"pow_p(v, 0.5)":      column(1, math.Sqrt2, 2),
		"pow_p(v, -2)":       column(1, 0.25, 0.0625),
		"pow_p(3 * v, 2)":    column(9, 36, 144),
		"pow_p(v, [2;3;-1])": column(1, 8, 0.25),
		"pow_pos(w, 3)":      row(0, 0, 27),
		"pow_pos(w, 1.5)":    row(0, 0, math.Sqrt(27)),
		"pow_abs(w, 3)":      row(8, 0, 27),
		"pow_abs(z, 2)":      column(25, 1),
		"pow_abs(z, 3)":      column(125, 1),

		"quad_form(v(1:2), [2 1; 1 2])":    row(14),
		"quad_form(w([1 3]), [2 3; -1 2])": row(14),
		"quad_form([1; 2], S)":             row(14),
		"quad_form(z, [2 2i; -2i 5])":      row(67),
		"quad_form([1; 1i], H)":            row(3),
		"quad_over_lin(w, v(3))":           row(3.25),
		"quad_over_lin(z, 2)":              row(13),
		"quad_over_lin(A, v')":             row(25, 84.5, 72.25),
		"quad_over_lin(A, v(2), 2)":        column(49, 192.5),
		"quad_over_lin(6, v(2))":           row(18),

		"entr(v)":           column(0, -2*ln(2), -4*ln(4)),
		"rel_entr(v, 2)":    column(-ln(2), 0, 4*ln(2)),
		"rel_entr(2, v)":    column(2*ln(2), 0, -2*ln(2)),
		"rel_entr(v, 3*v)":  column(-ln(3), -2*ln(3), -4*ln(3)),
		"rel_entr(0, v)":    column(0, 0, 0),
		"log_sum_exp(w)":    row(ln(1/(e*e) + 1 + e*e*e)),
		"log_sum_exp(S, 2)": column(1+ln(1+e), 1+ln(1+e)),
		"geo_mean(v)":       row(2),
		"geo_mean(v(3))":    row(4),
		"geo_mean(A)":       row(math.Sqrt(12), math.Sqrt(60), math.Sqrt(120)),
		"geo_mean(A, 2)":    column(math.Cbrt(120), math.Cbrt(720)),
		"prod_inv(v)":       row(0.125),
		"prod_inv(A, 2)":    column(1.0/120, 1.0/720),

		"log_det(S)":     row(ln(3)),
		"log_det(H)":     row(ln(6)),
		"log_det(v(2))":  row(ln(2)),
		"log_det(2 * H)": row(ln(24)),
		"det_rootn(S)":   row(math.Sqrt(3)),
		"det_rootn(H)":   row(math.Sqrt(6)),
		"trace_inv(S)":   row(4.0 / 3),
		"trace_inv(H)":   row(7.0 / 6),
		"lambda_min(U)":  row(-1),
		"lambda_min(H)":  row(1),
		"lambda_max(U)":  row(3),
		"lambda_max(H)":  row(6),
		"lambda_max(-H)": row(-1),
	} {
		for mode, declarations := range map[string]string{"data": "", "variables": closedFormVariables} {
			got, isOutside, err := workOut(declarations+"r = "+text, closedFormData)
			if err != nil || isOutside || !got.agrees(want, 1e-13) {
				t.Errorf("%s of %s is %v, outside its domain: %t, %v; want %v", text, mode, got, isOutside, err, want)
			}
		}
	}
}

// Outside its domain, a convex function of data is +∞ and a concave one −∞.
func TestCVXsOwnFunctionsCarryTheirDomains(t *testing.T) {
	for text, sign := range map[string]int{
		"inv_pos(w(1))": 1, "pow_p(w(1), 2)": 1, "pow_p(w(1), 3)": 1, "pow_p(w(1), -2)": 1, "pow_p(w(1), 0.5)": -1,
		"entr(w(1))": -1, "rel_entr(w(1), 1)": 1, "rel_entr(1, w(1))": 1, "rel_entr(w(1), w(1))": 1,
		"rel_entr(0, w(1))": 1, "quad_over_lin(v, w(1))": 1, "geo_mean(-v(1:2))": -1, "geo_mean(w(1))": -1,
		"prod_inv(-v(1:2))": 1, "log_det(U)": -1, "log_det(-S)": -1, "det_rootn(-S)": -1, "trace_inv(U)": 1,
	} {
		// A refusal is as safe as the infinity.
		got, _, err := workOut("r = "+text, closedFormData)
		if err == nil && !math.IsInf(real(got.values[0]), sign) {
			t.Errorf("%s of data is %v, want %v", text, got, math.Inf(sign))
		}
		if got, isOutside, err := workOut(closedFormVariables+"r = "+text, closedFormData); err != nil || !isOutside {
			t.Errorf("%s of variables is %v, %v, and within its domain", text, got, err)
		}
	}
}
