package audit

// Citation names the paper in full.
const Citation = "F. Wang, J. Xu and S. Cui, " +
	"“Optimal Energy Allocation and Task Offloading Policy for Wireless Powered Mobile Edge Computing Systems”, " +
	"IEEE Transactions on Wireless Communications 19(4), 2443–2459, 2020"

// Slip is a misprint in the text that we read.
type Slip struct{ Place, Correction string }

// Slips lists the misprints that we found.
func Slips() []Slip {
	return []Slip{
		{"Table II", "ℓ lacks the factor ηh; (12a) is right."},
		{"Table III", "N_k should be N_k^fea."},
		{"Remark 2", "p ≠ 0 fails in a dominating slot whose stretch uses no energy."},
		{"Section V", "Rᵢ is the queue at the end of slot i."},
		{"Section V", "The last slot's power should use the store after slot N − 1."},
	}
}
