package fixedpoint

import (
	"math"

	"example.com/dgamp/se/prior"
)

// The scan works on a lattice in x = log(snr·Var X), on which the MMSE is kept
// from one model to the next.
const (
	spacing            = 0.25
	latticeLo          = -160.0
	latticeSize        = 1400
	blindLo, noiseless = -21.0, 120.0 // where a scan ends if G(Var X) is 0, or G(0) is infinite
)

// latticeOdds is exp(x) at each site.
var latticeOdds = func() (odds [latticeSize]float64) {
	for k := range odds {
		odds[k] = math.Exp(siteX(k))
	}
	return odds
}()

func siteX(k int) float64 { return latticeLo + spacing*float64(k) }

// siteBelow returns the last site at or below x.
func siteBelow(x float64) int { return int(math.Floor((x - latticeLo) / spacing)) }

type site struct {
	split          prior.Split
	image, gap     float64 // Var X times the next SNR, and how far that is from this one
	prior, visited uint64  // the generations for which split, and the rest, are valid
}

// A root is a place where the map crosses the diagonal.
type root struct {
	snr    float64
	stable bool
}

// A scan isolates every root of a scalarMap.
type scan struct {
	f                  *scalarMap
	sites              []site
	prior              *prior.Prior
	priors, generation uint64
	roots              []root
}

func (s *scan) reset(f *scalarMap) {
	if s.sites == nil {
		s.sites = make([]site, latticeSize)
	}
	if s.prior != f.prior {
		s.priors++
	}
	s.f, s.prior, s.roots = f, f.prior, s.roots[:0]
	s.generation++
}

// relativeGap is positive where an iteration raises the SNR. It is the tanh of
// half the change in log SNR, so it stays bounded.
func relativeGap(from, to float64) float64 {
	if to > 1e300 {
		return 1
	}
	return (to - from) / (to + from)
}

func (s *scan) site(k int) *site {
	at := &s.sites[k]
	if at.visited != s.generation {
		s.visit(at, k)
	}
	return at
}

func (s *scan) visit(at *site, k int) {
	variance := s.prior.Variance()
	if at.prior != s.priors {
		if at.split = s.f.mmse(latticeOdds[k] / variance); s.f.err == nil {
			at.prior = s.priors
		}
	}
	at.image, at.visited = variance*s.f.snr(at.split), s.generation
	at.gap = relativeGap(latticeOdds[k], at.image)
}

func (s *scan) gap(snr float64) float64 { return relativeGap(snr, s.f.next(snr)) }

// between finds the roots from site i to site j, in order. The map is rising,
// so a stretch that it carries wholly past itself has none.
func (s *scan) between(i, j int) {
	a, b := s.site(i), s.site(j)
	switch {
	case a.image > latticeOdds[j] || b.image < latticeOdds[i] || s.f.err != nil:
	case j > i+1:
		s.between(i, (i+j)/2)
		s.between((i+j)/2, j)
	default:
		bend := max(math.Abs(s.site(i-1).gap-2*a.gap+b.gap), math.Abs(a.gap-2*b.gap+s.site(j+1).gap))
		s.within(latticeOdds[i]/s.prior.Variance(), latticeOdds[j]/s.prior.Variance(), a.gap, b.gap, 4*bend)
	}
}

// within finds the roots between the SNRs a and b. slack bounds the gap's second
// derivative in x, times the squared width. It halves the interval until that
// leaves room for no root or exactly one, which is how close pairs beside a
// threshold are told apart.
func (s *scan) within(a, b, gapA, gapB, slack float64) {
	crosses := (gapA > 0) != (gapB > 0)
	switch {
	case s.f.err != nil:
	case !crosses && (min(math.Abs(gapA), math.Abs(gapB)) > slack/8 || slack < 1e-14):
	case crosses && (math.Abs(gapA-gapB) > slack/2 || slack < 1e-14):
		s.roots = append(s.roots, root{zero(s.gap, a, b, gapA, gapB), gapA > 0})
	default:
		mid := a * math.Sqrt(b/a)
		gapMid := s.gap(mid)
		s.within(a, mid, gapA, gapMid, slack/4)
		s.within(mid, b, gapMid, gapB, slack/4)
	}
}
