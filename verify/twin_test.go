package verify_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"wpmec/formulation"
	"wpmec/internal/testkit/precise"
	. "wpmec/verify"
	"wpmec/verify/crosscheck"
)

type number = precise.N

var of, zero, infinite = precise.Of, precise.Of(0), precise.Of(math.Inf(1))

func plus(x number) number { return x.Max(zero) }

// twin is docs/proof.md in math/big. It shares no code with the judge.
type twin struct {
	*formulation.Instance
	tau, eta, kappa, w, total number
}

func newTwin(in *formulation.Instance) twin {
	t := twin{Instance: in, tau: of(in.SlotLength), eta: of(in.Efficiency), total: zero}
	t.kappa = of(in.Capacitance).Mul(of(in.Cycles), of(in.Cycles), of(in.Cycles)).Div(t.tau.Mul(t.tau))
	t.w = t.tau.Mul(of(in.Bandwidth)).Div(precise.Ln2)
	for _, bits := range in.Arrivals {
		t.total = t.total.Add(of(bits))
	}
	return t
}

func (t twin) limit(l formulation.Limit) number { return of(t.Limits.Of(l)) }

func (t twin) e(i int) number {
	return t.tau.Mul(of(t.SNRGap), of(t.Noise)).Div(of(t.OffloadGain[i]))
}

func (t twin) dead(i int) bool {
	earlier := slices.Max(t.PowerGain[:i+1]) > 0
	return t.limit("p_max").Sign() == 0 || t.PowerGain[i] == 0 && (!earlier || t.limit("battery").Sign() == 0)
}

func (t twin) limits(i int) (local, offloaded number) {
	local, offloaded = zero, zero
	if !t.dead(i) && t.Scheme != formulation.OffloadOnly {
		local = t.tau.Mul(t.limit("f_max")).Div(of(t.Cycles))
	}
	if !t.dead(i) && t.Scheme != formulation.LocalOnly && t.OffloadGain[i] > 0 {
		offloaded = t.w.Mul(t.tau.Mul(t.limit("q_max")).Div(t.e(i)).Log1p())
	}
	return local, offloaded
}

func (t twin) energy(i int, l, d number) number {
	return t.kappa.Mul(l, l, l).Add(t.e(i).Mul(d.Div(t.w).Expm1()))
}

func (t twin) profit(i int, level, price number) number {
	l, d := t.limits(i)
	l, d = l.Min(t.total), d.Min(t.total)
	if level.Sign() == 0 {
		return zero
	}
	if price.Sign() > 0 {
		l = l.Min(level.Div(of(3).Mul(t.kappa, price)).Sqrt())
		d = d.Min(t.w.Mul(plus(level.Mul(t.w).Div(price.Mul(t.e(i))).Log())))
	}
	return level.Mul(l.Add(d)).Sub(price.Mul(t.energy(i, l, d)))
}

func (t twin) mayWait(i int) number {
	deadline := t.Limits.Of(formulation.Deadline)
	if float64(i+1) < deadline {
		return infinite
	}
	waiting := zero
	for _, bits := range t.Arrivals[i+2-int(deadline) : i+1] {
		waiting = waiting.Add(of(bits))
	}
	return waiting
}

// dual is L(θ).
func (t twin) dual(m formulation.Multipliers, theta float64) number {
	sum := zero
	for i, bits := range t.Arrivals {
		level, price := of(m.Levels[i]), of(m.Prices[i])
		sum = sum.Add(level.Mul(of(bits))).Sub(t.profit(i, level, price))
		sum = sum.Sub(t.tau.Mul(t.limit("p_max"), plus(t.eta.Mul(of(t.PowerGain[i]), price).Sub(of(theta)))))
		if i == t.Slots()-1 {
			break
		}
		if !t.dead(i) {
			sum = sum.Sub(t.limit("battery").Mul(plus(of(m.Prices[i+1]).Sub(price))))
		}
		sum = sum.Sub(t.mayWait(i).Mul(plus(level.Sub(of(m.Levels[i+1])))))
	}
	return sum
}

// upper is U.
func (t twin) upper(s formulation.Schedule) number {
	n := t.Slots()
	l, d, waiting := make([]number, n), make([]number, n), make([]number, n)
	usable := func(x float64) number {
		if !(x > 0 && x <= math.MaxFloat64) {
			return zero
		}
		return of(x)
	}
	for i := range n {
		mostL, mostD := t.limits(i)
		l[i], d[i] = usable(s.Local[i]).Min(mostL), usable(s.Offloaded[i]).Min(mostD)
		waiting[i] = of(t.Arrivals[i])
		capacity := l[i].Add(d[i])
		for task := range i + 1 {
			served := waiting[task].Min(capacity)
			waiting[task], capacity = waiting[task].Sub(served), capacity.Sub(served)
			if due := i == n-1 || float64(i-task+1) >= t.Limits.Of(formulation.Deadline); !due {
				continue
			}
			for k := i; k >= task && waiting[task].Sign() > 0; k-- {
				waiting[task] = t.topUp(k, waiting[task], &l[k], &d[k])
			}
			if waiting[task].Sign() > 0 {
				return infinite
			}
		}
	}
	return t.buy(l, d)
}

func (t twin) topUp(i int, short number, l, d *number) number {
	fill := func(x *number, most number) {
		added := short.Min(plus(most.Sub(*x)))
		*x, short = x.Add(added), short.Sub(added)
	}
	mostL, mostD := t.limits(i)
	longer := l.Add(short)
	if t.e(i).Div(t.w).Mul(d.Add(short).Div(t.w).Exp()).Less(of(3).Mul(t.kappa, longer, longer)) {
		fill(d, mostD)
	}
	fill(l, mostL)
	fill(d, mostD)
	return short
}

func (t twin) buy(l, d []number) number {
	type lot struct {
		h      float64
		joules number
	}
	var lots []*lot
	paid := zero
	for i, h := range t.PowerGain {
		lots = append(lots, &lot{h, t.tau.Mul(t.eta, of(h), t.limit("p_max"))})
		slices.SortStableFunc(lots, func(a, b *lot) int { return of(b.h).Sub(of(a.h)).Sign() })
		wanted, room := t.energy(i, l[i], d[i]), t.limit("battery")
		if wanted.IsInf() {
			return infinite
		}
		for _, lot := range lots {
			if taken := wanted.Min(lot.joules); taken.Sign() > 0 {
				paid = paid.Add(taken.Div(t.eta.Mul(of(lot.h))))
				wanted, lot.joules = wanted.Sub(taken), lot.joules.Sub(taken)
			}
			if !room.IsInf() {
				lot.joules = lot.joules.Min(room)
				room = room.Sub(lot.joules)
			}
		}
		if wanted.Sign() > 0 {
			return infinite
		}
	}
	return paid
}

// anySize draws a typical value, 0, or one from anywhere in float64.
func anySize(t *rapid.T, typical float64) float64 {
	mantissa := 1 + float64(rapid.IntRange(0, 99).Draw(t, "mantissa"))/100
	switch rapid.IntRange(0, 9).Draw(t, "kind") {
	case 6:
		return 0
	case 7, 8:
		return math.Ldexp(mantissa, rapid.IntRange(0, 2090).Draw(t, "exponent")-1074)
	case 9:
		return math.Ldexp(mantissa, rapid.IntRange(0, 20).Draw(t, "subnormal")-1074)
	}
	return typical * mantissa
}

func anyEvidence(t *rapid.T) (*formulation.Instance, Candidate) {
	n := rapid.IntRange(1, 4).Draw(t, "N")
	vector := func(typical float64) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = anySize(t, typical)
		}
		return values
	}
	in := &formulation.Instance{
		Params:   formulation.PaperParams(),
		Arrivals: vector(1e5), PowerGain: vector(1e-5), OffloadGain: vector(1e-6),
		Limits: formulation.Limits{},
	}
	schemes := []formulation.Scheme{formulation.Joint, formulation.OffloadOnly, formulation.LocalOnly}
	in.Scheme = rapid.SampledFrom(schemes).Draw(t, "scheme")
	for _, f := range in.Fields() {
		if rapid.IntRange(0, 7).Draw(t, f.Key) == 7 {
			*f.Value = max(anySize(t, *f.Value), math.SmallestNonzeroFloat64)
		}
	}
	in.Efficiency = min(in.Efficiency, 1)
	for k, typical := range []float64{1e3, 2e8, 1e-3, 1e-4} {
		if l := formulation.AllLimits()[k]; rapid.Bool().Draw(t, string(l)) {
			in.Limits[l] = anySize(t, typical)
		}
	}
	if deadline := rapid.IntRange(0, 3).Draw(t, "deadline"); deadline > 0 {
		in.Limits[formulation.Deadline] = float64(deadline)
	}
	return in, Candidate{
		Schedule:    formulation.Schedule{Local: vector(5e4), Offloaded: vector(5e4)},
		Multipliers: formulation.Multipliers{Levels: vector(5e-4), Prices: vector(1e5)}}
}

func TestTheJudgeNeverClaimsMoreThanItsTwin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 30 {
			in, c := anyEvidence(t)
			j, err := Judge(in, 1e-6, c)
			if err != nil {
				t.Fatal(err)
			}
			exact := newTwin(in)
			if j.Conflict != nil {
				if value := exact.dual(j.Multipliers, 0); value.Sign() <= 0 {
					t.Fatalf("%+v is called infeasible, but L(0) = %v at %v", in, value, j.Multipliers)
				}
				continue
			}
			if lower := plus(exact.dual(j.Multipliers, 1)); lower.Less(of(j.Lower)) {
				t.Fatalf("%+v: the judge has L = %v, its twin %v at %v", in, j.Lower, lower, j.Multipliers)
			}
			upper := exact.upper(c.Schedule)
			for _, capacities := range Capacities(in, c.Schedule) {
				upper = upper.Min(exact.upper(capacities))
			}
			if exact.total.Sign() > 0 && of(j.Upper).Less(upper) {
				t.Fatalf("%+v: the judge has U = %v, its twin %v from %v", in, j.Upper, upper, c.Schedule)
			}
			if of(j.Upper).Less(exact.dual(c.Multipliers, 1)) || upper.Less(of(j.Lower)) {
				t.Fatalf("%+v: [%v, %v] misses the twin's enclosure from %+v", in, j.Lower, j.Upper, c)
			}
		}
	})
}

func TestTheTwinConfirmsOurCertificates(t *testing.T) {
	for _, c := range offlineCases(t, "schemes", "limits") {
		r, err := crosscheck.Solve(t.Context(), c.Instance, crosscheck.Options{})
		if err != nil {
			t.Fatal(err)
		}
		exact := newTwin(c.Instance)
		lower, upper := exact.dual(r.Multipliers, 1).Float(), exact.upper(r.Optimum.Schedule).Float()
		if !(r.Lower <= lower && lower <= upper && upper <= lower*(1+1e-8)) {
			t.Errorf("%s: the twin has [%v, %v], the judge [%v, %v]", c.Name, lower, upper, r.Lower, r.Upper)
		}
	}
}
