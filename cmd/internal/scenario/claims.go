package scenario

import "example.com/dgamp/theorem"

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
