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

func TestAUnitInARemark(t *testing.T) {
	checkPreambles(t, map[string]string{
		"name,value,description,unit\ntau,50,duration,ms": "!a.csv:2: tau = 50 seems to be in ms",
		"tau,50,duration in ms":                           "!in ms",
		"tau\t50\tduration of 1 slot\tus":                 "!in us",
		`"tau","50","ms"`:                                 "!in ms",
		"duration in ms,tau,50":                           "!in ms",
		"# tau = 50  # duration [ms]":                     "!in ms",
		"# eta = 0.5, tau = 50, duration in µs":           "!tau = 50 seems to be in µs",
		"B,2,bandwidth in MHz":                            "!in MHz",
		"# p_max = 300, milliwatts":                       "!in milliwatts",
		"tau,unit\n50,ms":                                 "!in ms",
		"tau,B\n0.05,2\ns,MHz":                            "!B = 2 seems to be in MHz",
		"# tau = 50 # 单位ms":                               "!in ms",
		"# The bandwidth B is 2 MHz":                      `!B = "2 MHz" is not a number`,
		"# eta = 0.5%":                                    "!in %",
		"# eta = 0.5% of the power":                       "!in %",
		"eta,0.8,efficiency (%)":                          "!in %",

		"tau,B\n0.05,2e6\ns,Hz":                   "tau=0.05 B=2e+06",
		"tau,0.05,duration,s":                     "tau=0.05",
		"B,2e6,bandwidth in Hz":                   "B=2e+06",
		"# B = 2e6, that is 2 MHz":                "B=2e+06",
		"# tau = 0.05 s, plotted in ms":           "tau=0.05",
		"% tau = 0.05; % [s] is Ts, the min slot": "tau=0.05",
		"% eta = 0.5 % efficiency, or 50 %":       "eta=0.5",
		"# eta = 0.5, as a microgrid gives us it": "eta=0.5",
		"# p_max = inf, no cap in mW":             "",
		"# sigma2_dBm = 30, noise in dBm":         "sigma2=1",
		"# tau = 0.05, sigma2 (dBm) = 30":         "tau=0.05 sigma2=1",
		"# seed = 3, plotted in ms":               "",
	})
	checkArrays(t, []tableCase{
		{"", workbookOf(twoSlots, "name,value,description,unit\ntau,50,duration,ms"), plain, "!in ms"},
		{"", workbookOf(twoSlots, "name,value,description\ntau,50,duration in msec"), plain, "!in msec"},
		{weightedModel, "# w = [1, 2], weights in dB\n" + twoElements, plain, "!in dB"},
	})
}

func TestASettledDecimalMarkIsNoted(t *testing.T) {
	checkNote(t, weightedModel, "a;w\n400.000;1.2e-9\n", `a:2: read "400.000" as 400, since cells such as "1.2e-9"`)
	checkNote(t, weightedModel, "a;w\n400,000;1,2e-9\n", `read "400,000" as 400,`)
	checkNote(t, weightedModel, "a;w\n400.000;1,2e-9\n", `read "400.000" as 400000,`)
}

func TestOtherSignsThanEquals(t *testing.T) {
	checkPreambles(t, map[string]string{
		"# tau == 0.05":           "tau=0.05",
		"# tau：0.05":              "tau=0.05",
		"# tau＝0.05，B：2e6":        "tau=0.05 B=2e+06",
		"# scheme == local":       "local",
		"# p_max <= 300":          "!a.csv:1: p_max <= 300 gives it no value; write p_max = 300",
		"# p_max < 300":           "!p_max < 300 gives",
		"# tau = 0.05, p_max≤300": "!p_max ≤ 300 gives",
		`# $p_max \le 300$`:       "!gives it no value",
		"# B ~ 2e6":               "!B ~ 2e6 gives",
		"# tau：\u30000.05":        "!gives it no value",
		"# pmax <= 300":           "!p_max is missing",

		`# name = "p_max < 300"`:                  "",
		"# 0 < eta <= 1\n# eta = 0.5":             "eta=0.5",
		"# A >= 0, l >= 0, N > 2, b < 1, tau + 1": "",
	})
	checkArrays(t, []tableCase{{weightedModel, "# K >= 2, x >= 0, w > 0\n" + twoElements, plain, "K=[2]"}})
}

func TestAListOfNamesAndValues(t *testing.T) {
	const list = `"params": [{"name": "tau", "value": 0.05}, {"name": "p_max", "value": 3}]`
	for members, want := range map[string]string{
		list:                                           `!a.json:1: params.name is "tau", but no parameter is read`,
		list + `, "tau": 0.05`:                         "!give p_max under its own name, or use --ignore params",
		list + `, "tau": 0.05, "p_max": 3`:             "tau=0.05 p_max=3 | passed over params",
		`"a": {"b": [{"key": "B", "is": 2e6}]}`:        `!a.b.key is "B"`,
		`"params": [{"name": "seed", "value": 3}]`:     " | passed over params",
		`"axes": [{"label": "tau"}, {"label": "eta"}]`: " | passed over axes",
	} {
		d, err := Load(Options{}, source("a.json", []byte("{"+threeLists+", "+members+"}")))
		expect(t, members, d, err, want)
	}
}
