package scenario

import (
	"slices"
	"strings"

	"example.com/dgamp/theorem"
)

// AllClaims stands for every claim in a list of them.
const AllClaims = "all"

// ClaimNames returns the names of the built-in claims.
func ClaimNames() (names []string) {
	for _, claim := range theorem.Claims() {
		names = append(names, claim.Name)
	}
	return names
}

// ParseClaim reads the name of a claim, or [AllClaims].
func ParseClaim(text string) (string, error) {
	return Vocabulary{What: "claim", Words: append(ClaimNames(), AllClaims)}.Parse(text)
}

// ChooseClaims returns the claims in --claims and those that are required, and records them in
// --claims. It returns every claim if neither names any, or if a baseline stands in for --claims.
func (s *Settings) ChooseClaims(required []string, hasBaseline bool) (claims []theorem.Claim) {
	named := slices.Concat(s.Claims.Values, required)
	unlisted := !s.Claims.Info().IsSet() && (len(named) == 0 || hasBaseline || slices.Contains(named, AllClaims))
	all := unlisted || slices.Contains(s.Claims.Values, AllClaims)
	var names []string
	for _, claim := range theorem.Claims() {
		if all || slices.Contains(named, claim.Name) {
			claims = append(claims, claim)
			names = append(names, claim.Name)
		}
	}
	if !unlisted {
		s.Claims.store(names, fromFlag, "--"+s.Claims.info.Name, []string{strings.Join(names, ",")})
	}
	return claims
}
