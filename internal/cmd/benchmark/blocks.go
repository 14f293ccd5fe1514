package main

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"runtime"
	"time"

	"wpmec/formulation"
	"wpmec/formulation/model"
	"wpmec/formulation/scenario"
	"wpmec/internal/machine/collector"
	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// surfaceBlock relaxes the phases of a reflecting surface with n − 1 elements to a matrix.
const surfaceBlock = `cvx_begin sdp
    variable V(n, n) hermitian
    maximize( real(trace(R * V)) )
    diag(V) == 1;
    V >= 0;
cvx_end`

func blocks() {
	header("CVX blocks, from their text to the verdict; median times. Reading includes the proof of convexity",
		"block", "size", "variables", "time, verified", "reading", "solving", "proving")
	collector.TuneForModel(collector.LargeModel)
	antennasBlock := string(must(os.ReadFile("examples/models/antennas.m")))
	for _, c := range []struct {
		name, text, size string
		draw             func(trial int) model.Data
		trials           int
	}{
		{"surface.m", surfaceBlock, "n = 65", func(k int) model.Data { return surfaceData(65, k) }, 9},
		{"surface.m", surfaceBlock, "n = 257", func(k int) model.Data { return surfaceData(257, k) }, 3},
		{"antennas.m", antennasBlock, "3 users, 50 slots", func(k int) model.Data { return antennasData(3, 50, k) }, 5},
	} {
		var reading, solving []float64
		var variables int
		s := race(c.trials, func(k int) outcome {
			data := c.draw(k)
			runtime.GC()
			start := time.Now()
			in := must(must(model.Parse(c.name, []byte(c.text))).Instance(data))
			read := time.Since(start).Seconds()
			r := must(crosscheck.SolveModel(context.Background(), in, crosscheck.Options{}))
			seconds := time.Since(start).Seconds()
			if k <= c.trials { // the other one only warms up
				reading, solving = append(reading, read), append(solving, r.Runs[0].Seconds)
			}
			variables, _ = in.Size()
			return outcome{seconds, seconds - read - r.Runs[0].Seconds, r.Verdict == verify.Verified}
		})[0]
		row("`"+c.name+"`", c.size, text.Thousands(variables), s.String(),
			summary.Duration(median(reading)), summary.Duration(median(solving)), summary.Duration(median(s.proof)))
	}
}

// surfaceData draws R = a·aᴴ, where a holds the gain by way of each element, and last the direct path's.
func surfaceData(n, trial int) model.Data {
	const toSurface, fromSurface, direct = 1e-7, 1e-5, 1e-10 // mean power gains
	random := rand.New(rand.NewPCG(1, uint64(trial)))
	rayleigh := func(power float64) complex128 {
		return complex(random.NormFloat64(), random.NormFloat64()) * complex(math.Sqrt(power/2), 0)
	}
	var paths []complex128
	for range n - 1 {
		paths = append(paths, rayleigh(toSurface)*rayleigh(fromSurface))
	}
	paths = append(paths, rayleigh(direct))
	r := model.Array{Shape: []int{n, n}}
	for _, a := range paths {
		for _, b := range paths {
			appendComplex(&r, a*cmplx.Conj(b))
		}
	}
	return model.Data{"n": model.Number(float64(n)), "R": r}
}

// antennasData draws each user as the paper draws its one, in a direction of its own from a linear array.
func antennasData(users, slots, trial int) model.Data {
	c := scenario.Config{Slots: slots, Seed: 1, Channels: scenario.Varying}
	random := rand.New(rand.NewPCG(1, uint64(trial)))
	arrivals, g := model.Array{Shape: []int{users, slots}}, model.Array{Shape: []int{users, slots}}
	vectors, phases := make([][][]complex128, users), make([]float64, users)
	for k := range users {
		own := (trial-1)*users + k + 1
		in := c.Trial(own)
		arrivals.Values, g.Values = append(arrivals.Values, in.Arrivals...), append(g.Values, in.OffloadGain...)
		vectors[k], phases[k] = c.ChannelVectors(own), 2*math.Pi*random.Float64()
	}
	antennas := len(vectors[0][0])
	h := model.Array{Shape: []int{antennas, users, slots}}
	for m := range antennas {
		for k := range users {
			for _, v := range vectors[k] {
				appendComplex(&h, v[m]*cmplx.Rect(1, float64(m)*phases[k]))
			}
		}
	}
	data, p := model.Data{"A": arrivals, "g": g, "h": h}, formulation.PaperParams()
	for name, value := range map[string]float64{
		"M": float64(antennas), "K": float64(users), "N": float64(slots), "tau": p.SlotLength, "B": p.Bandwidth,
		"sigma2": p.Noise, "eta": p.Efficiency, "C": p.Cycles, "zeta": p.Capacitance,
	} {
		data[name] = model.Number(value)
	}
	return data
}

func appendComplex(a *model.Array, z complex128) {
	a.Values, a.Imag = append(a.Values, real(z)), append(a.Imag, imag(z))
}
