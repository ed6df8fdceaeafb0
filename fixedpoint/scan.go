package fixedpoint

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature/scalar"
	"example.com/dgamp/se/engine"
	"example.com/dgamp/se/prior"
)

// The scan works on a lattice in x = log(snr·Var X), on which the MMSE is kept
// from one model to the next.
const (
	spacing     = 0.25
	latticeLo   = -160.0
	latticeSize = 1400
	// A scan stays between these, which leaves it neighbours on both sides.
	leastLogSNR = latticeLo + 2*spacing
	mostLogSNR  = latticeLo + (latticeSize-4)*spacing
	// blindLogSNR is where a scan starts if G(Var X) is 0. Below it the map is a parabola.
	blindLogSNR = -21.0
	// exactLogSNR is where a scan ends if G(0) is infinite.
	exactLogSNR = engine.ExactLogSNR
)

const (
	// gapRounding is the error of the map, and so of a gap.
	gapRounding = engine.MapError
	// decisiveGap is a gap whose sign is beyond doubt.
	decisiveGap = 100 * gapRounding
	// bendSafety times the second differences on the lattice bounds those between its sites.
	bendSafety = 4
	// maxHalvings bounds the work on one map. Two roots that touch take a few hundred,
	// and a cusp some thousands.
	maxHalvings = 200_000
)

// latticeOdds is exp(x) at each site.
var latticeOdds = func() (odds [latticeSize]float64) {
	for k := range odds {
		odds[k] = math.Exp(latticeLo + spacing*float64(k))
	}
	return odds
}()

// siteBelow returns the last site at or below x.
func siteBelow(x float64) int { return int(math.Floor((x - latticeLo) / spacing)) }

type site struct {
	split prior.Split
	image float64 // Var X times the next SNR
	// The numbers of the prior for which split is valid, and of the map for which the rest is.
	priorNumber, mapNumber uint64
}

// A root is a place where the map crosses the diagonal.
type root struct {
	snr    float64
	stable bool
}

// A scan isolates every root of a scalar map.
type scan struct {
	f                      *engine.ScalarMap
	rises                  bool
	sites                  []site
	prior                  *prior.Prior
	priorNumber, mapNumber uint64
	roots                  []root
	halvings               int // made for the present map
}

func (s *scan) reset(f *engine.ScalarMap) {
	if s.sites == nil {
		s.sites = make([]site, latticeSize)
	}
	// An equal prior will not do, since a result must not depend on what was solved before.
	if s.prior != f.Prior() {
		s.prior = f.Prior()
		s.priorNumber++
	}
	s.f, s.rises = f, f.Rises()
	s.mapNumber++
	s.roots = s.roots[:0]
	s.halvings = 0
}

func (s *scan) site(k int) *site {
	at := &s.sites[k]
	if at.mapNumber != s.mapNumber {
		s.visit(at, k)
	}
	return at
}

func (s *scan) visit(at *site, k int) {
	variance := s.prior.Variance()
	if at.priorNumber != s.priorNumber {
		at.split = s.f.MMSE(latticeOdds[k] / variance)
		at.priorNumber = s.priorNumber
		if s.f.Err() != nil {
			at.priorNumber = 0
		}
	}
	at.image = variance * s.f.Image(latticeOdds[k]/variance, at.split)
	at.mapNumber = s.mapNumber
}

// gapAt returns the gap from the SNR of a site to the next SNR.
func (s *scan) gapAt(k int) float64 { return scalar.RelativeGap(latticeOdds[k], s.site(k).image) }

func (s *scan) gap(snr float64) float64 { return scalar.RelativeGap(snr, s.f.Next(snr)) }

// between finds the roots from site i to site j, in order. If the map rises,
// a stretch that it carries wholly past itself has none.
func (s *scan) between(i, j int) {
	for s.rises { // such stretches are cut from both ends, as far as one step of the map goes
		least, most := s.site(i).image, s.site(j).image
		if least > latticeOdds[j] || most < latticeOdds[i] {
			return
		}
		from, to := i, j
		for least > latticeOdds[i+1] {
			i++
		}
		for j > i+1 && most < latticeOdds[j-1] {
			j--
		}
		if i == from && j == to {
			break
		}
	}
	switch {
	case s.f.Err() != nil:
	case j > i+1:
		s.between(i, (i+j)/2)
		s.between((i+j)/2, j)
	default:
		a, b := s.gapAt(i), s.gapAt(j)
		bend := max(math.Abs(s.gapAt(i-1)-2*a+b), math.Abs(a-2*b+s.gapAt(j+1)))
		variance := s.prior.Variance()
		s.within(latticeOdds[i]/variance, latticeOdds[j]/variance, a, b, bendSafety*bend)
	}
}

// within finds the roots between the SNRs a and b. bend bounds the gap's second
// derivative in x, times the squared width, so the gap is within bend/8 of its
// chord, and monotone if it changes by bend/2. It halves the interval until that
// leaves room for no root or exactly one, which is how close pairs beside a
// threshold are told apart.
func (s *scan) within(a, b, gapA, gapB, bend float64) {
	crosses := (gapA > 0) != (gapB > 0)
	straight := bend < gapRounding
	switch {
	case s.f.Err() != nil:
	case !crosses && (straight || min(math.Abs(gapA), math.Abs(gapB)) > bend/8):
	case crosses && (straight || math.Abs(gapA-gapB) > bend/2):
		s.roots = append(s.roots, root{snr: s.root(a, b, gapA, gapB), stable: gapA > 0})
	case s.halvings == maxHalvings:
		s.f.Fail(fmt.Errorf("the search for fixed points %w: near an SNR of %.3g the map cannot be told from the diagonal", ErrUnsettled, a))
	default:
		s.halvings++
		mid := a * math.Sqrt(b/a)
		gapMid := s.gap(mid)
		s.within(a, mid, gapA, gapMid, bend/4)
		s.within(mid, b, gapMid, gapB, bend/4)
	}
}

func (s *scan) root(a, b, gapA, gapB float64) float64 {
	if !s.f.ImageIsG() { // it has corners
		return scalar.SharpRoot(s.gap, a, b, gapA, gapB)
	}
	return scalar.Root(s.gap, a, b, gapA, gapB)
}

// below returns the slope at a fixed point of zero SNR, and finds the root
// between that and the first site if there is one. The map's gain there is
// linear in the SNR.
func (s *scan) below(first int) (slope float64, stable bool) {
	const baseline = 4 // sites, which make a factor of e
	a, b := latticeOdds[first], latticeOdds[first+baseline]
	atZero := func(imageA, imageB float64) float64 { return (imageA/a*b - imageB/b*a) / (b - a) }
	gainA := s.site(first).image / a
	gain := atZero(s.site(first).image, s.site(first+baseline).image)
	if (gain > 1) != (s.gapAt(first) > 0) {
		odds := a * (gain - 1) / (gain - gainA)
		s.roots = append(s.roots, root{snr: odds / s.prior.Variance(), stable: gain > 1})
	}
	if s.f.ImageIsG() {
		return gain, gain <= 1
	}
	if s.odds(first+baseline) < 2*s.odds(first) { // G does not fall to 0 with the SNR
		return math.Inf(1), gain <= 1
	}
	return atZero(s.odds(first), s.odds(first+baseline)), gain <= 1
}

// odds returns Var X times G at a site.
func (s *scan) odds(k int) float64 {
	if s.f.ImageIsG() {
		return s.site(k).image
	}
	return s.prior.Variance() * s.f.SNR(s.site(k).split)
}

// lastDecisive returns the last site at which the map is clearly on one side of
// the diagonal. At a threshold of exact recovery it hugs that ever closer.
func (s *scan) lastDecisive(first, last int) int {
	for last > first+1 && math.Abs(s.gapAt(last)) < decisiveGap {
		last--
	}
	return last
}

// slopeAtZero is the limit of mmse(G(m))/m, which may be 0 or +Inf.
func (s *scan) slopeAtZero() float64 {
	const baseline = 8 // in log SNR, over which any power law changes by more than 2
	ratio := func(x float64) float64 { return latticeOdds[siteBelow(x)] / s.odds(siteBelow(x)) }
	slope := ratio(exactLogSNR)
	before := ratio(exactLogSNR - baseline)
	switch {
	case slope > 2*before:
		return math.Inf(1)
	case slope < before/2:
		return 0
	}
	return slope
}
