package binding

import "testing"

// checkPreambles reads each text above a table of P1. What it wants is as for expect.
func checkPreambles(t *testing.T, cases map[string]string) {
	t.Helper()
	for preamble, want := range cases {
		d, err := Load(Options{}, source("a.csv", []byte(preamble+"\n"+threeRows)))
		expect(t, preamble, d, err, want)
	}
}

func TestACommaBetweenCellsIsNoDecimalMark(t *testing.T) {
	checkPreambles(t, map[string]string{
		"C,,300":                "C=300",
		`C,"",300`:              "C=300",
		"C, ,300":               "C=300",
		`"C",,300`:              "C=300",
		"# C,,300":              "C=300",
		"C,,300,cycles per bit": "C=300",
		"B,,2e6":                "B=2e+06",
		"name,unit,value\ntau,s,0.05\nsnr_gap,,2": "tau=0.05 snr_gap=2",
		`tau,"0,05"`:         "tau=0.05",
		`tau,"0,05",s`:       "tau=0.05",
		"tau;0,05":           "tau=0.05",
		"# tau = 0,05":       "tau=0.05",
		"C,300,2":            `!a.csv:1: C = "300, 2" is not a number`,
		"c,300,2":            `!"300, 2" is not a number`,
		"tau,0.05,C,300,2":   `!C = "300, 2" is not a number`,
		"tau;0.05;C;300;200": `!C = "300, 200" is not a number`,
		"# C = 300, 200":     `!C = "300, 200" is not a number`,
		"C =,300":            `!C = ",300" is not a number`,
		"tau_ms,,50":         "!tau is missing",
	})
}
