package audit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"wpmec/internal/machine/parallel"
	"wpmec/internal/present/text"
)

// Rescue is a hypothesis: one parameter's value at which a failed claim holds,
// both on the audit's draws and on as many fresh ones.
type Rescue struct {
	// Parameter is a key of --set. Factor is Value over the value in the audit.
	Parameter     string
	Value, Factor float64
	// Also lists the other failed claims that then hold. Breaks lists the claims that
	// held, and then fail on the first BreakTrials realisations.
	Also, Breaks []string
}

const (
	// Reach is the largest factor by which a parameter is changed.
	Reach = 100
	// BreakTrials bounds the realisations on which a change's harm is looked for.
	BreakTrials = 100

	freshSeed    = 0x9e3779b97f4a7c15 // flips about half of a seed's bits
	scoutTrials  = 100                // realisations of the coarse search
	scoutSteps   = 8                  // up to Reach, each way
	fineStep     = 1.05               // of the search at full size
	strideGrowth = 1.3                // of its steps, once the first has missed
)

// The keys for the two parameters that belong to the scenario, not to an instance.
const (
	DistanceKey   = "distance"
	MaxArrivalKey = "a_max"
)

// searched lists the parameters that Section VI states.
var searched = []string{"tau", "B", "sigma2", "eta", "C", "zeta", DistanceKey, MaxArrivalKey}

func (s *setting) value(key string) *float64 {
	for _, f := range s.Fields() {
		if f.Key == key {
			return f.Value
		}
	}
	if key == DistanceKey {
		return &s.distance
	}
	return &s.maxArrival
}

// rescuer searches one parameter.
type rescuer struct {
	main         *world
	fresh        draws
	key          string
	failed, held []*simulated
	worlds       map[worldKey]*world
}

type worldKey struct {
	value  float64
	sample sample
}

// sample says which realisations a world has.
type sample int

const (
	scouting sample = iota // the first few, at face value
	breaking               // the first few, with intervals
	own
	fresh
)

// rescue searches each parameter for each failed claim.
func (a *auditor) rescue(ctx context.Context, main *world, failed, held []*simulated) error {
	if len(failed) == 0 {
		return nil
	}
	freshDraws := draw(a.Plan.Seed^freshSeed, a.Plan.Trials)
	found := make([]map[string]Rescue, len(searched))
	err := parallel.For(ctx, len(searched), a.Plan.Jobs, func(ctx context.Context, k int) error {
		defer a.step(a.Plan.Trials / trialsPerSearchStep)
		found[k] = (&rescuer{main, freshDraws, searched[k], failed, held, map[worldKey]*world{}}).search()
		return ctx.Err()
	})
	for _, c := range failed {
		d := a.Details[c.id]
		for _, rescues := range found {
			if r, ok := rescues[c.id]; ok {
				d.Rescues = append(d.Rescues, r)
			}
		}
		d.Searched = true
		slices.SortStableFunc(d.Rescues, func(x, y Rescue) int { return cmp.Compare(x.remoteness(), y.remoteness()) })
	}
	return err
}

func (r Rescue) remoteness() float64 { return math.Abs(math.Log(r.Factor)) }

func (r *rescuer) stated() float64 { return *r.main.value(r.key) }

// world returns the world with the parameter at that value. Under a value that is
// not allowed, no claim holds.
func (r *rescuer) world(value float64, of sample) *world {
	key := worldKey{value, of}
	if r.worlds[key] == nil {
		changed := r.main.setting
		*changed.value(r.key) = value
		w := newWorld(r.main.ctx, changed, r.draws(of))
		w.rough = of == scouting
		w.err = changed.config().Validate()
		r.worlds[key] = w
	}
	return r.worlds[key]
}

func (r *rescuer) draws(of sample) draws {
	d := r.main.draws
	return [...]draws{
		scouting: d[:min(len(d), scoutTrials)],
		breaking: d[:min(len(d), BreakTrials)],
		own:      d,
		fresh:    r.fresh,
	}[of]
}

func (r *rescuer) confirmed(c *simulated, value float64) bool {
	return c.holds(r.world(value, own)) && c.holds(r.world(value, fresh))
}

func (r *rescuer) search() map[string]Rescue {
	found := map[string]Rescue{}
	for _, c := range r.failed {
		for _, direction := range []float64{1, -1} {
			value, ok := r.nearest(c, direction)
			rescue := Rescue{Parameter: r.key, Value: value, Factor: value / r.stated()}
			if earlier, rival := found[c.id]; ok && (!rival || rescue.remoteness() < earlier.remoteness()) {
				found[c.id] = rescue
			}
		}
		if rescue, ok := found[c.id]; ok {
			r.weigh(c, &rescue)
			found[c.id] = rescue
		}
	}
	return found
}

// nearest scouts outward on a small sample, narrows down the first step that
// helps, and then looks around there at full size.
func (r *rescuer) nearest(c *simulated, direction float64) (value float64, ok bool) {
	at := func(logFactor float64) float64 { return text.Round(r.stated()*math.Exp(direction*logFactor), 2) }
	promising := func(logFactor float64) bool { return c.holds(r.world(at(logFactor), scouting)) }
	reach, fine := math.Log(Reach), math.Log(fineStep)
	coarse := reach / scoutSteps
	for step := 1; step <= scoutSteps; step++ {
		low, high := float64(step-1)*coarse, float64(step)*coarse
		if !promising(high) {
			continue
		}
		for high-low > fine {
			if middle := (low + high) / 2; promising(middle) {
				high = middle
			} else {
				low = middle
			}
		}
		inReach := func(logFactor float64) bool { return math.Abs(math.Log(at(logFactor)/r.stated())) <= reach+1e-9 }
		limit := float64(step+1) * coarse
		for stride := fine; high <= limit && inReach(high); high, stride = high+stride, strideGrowth*stride {
			if !r.confirmed(c, at(high)) {
				continue
			}
			for stride == fine && high > fine && r.confirmed(c, at(high-fine)) {
				high -= fine // the small sample overshot
			}
			return at(high), true
		}
	}
	return 0, false
}

// weigh finds what else a change does.
func (r *rescuer) weigh(rescued *simulated, rescue *Rescue) {
	for _, c := range r.failed {
		if c != rescued && c.holds(r.world(rescue.Value, scouting)) && r.confirmed(c, rescue.Value) {
			rescue.Also = append(rescue.Also, c.id)
		}
	}
	for _, c := range r.held {
		if c.status(r.world(rescue.Value, breaking), Fails) == Fails {
			rescue.Breaks = append(rescue.Breaks, c.id)
		}
	}
}
