package cli

import (
	"context"
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/view"
	"example.com/dgamp/theorem"
)

func checkCommand() *command {
	var claims strings.Builder
	for _, claim := range theorem.Claims() {
		fmt.Fprintf(&claims, "\n  %s (%s)\n      %s", claim.Name, claim.Source, claim.Statement)
	}
	return &command{
		use: job.CheckUse, short: "Test the paper's claims, or search for counterexamples",
		long: `Test claims about the recursion on one scenario, or on many random ones. It exits 0 whatever it finds,
unless --require or --baseline says otherwise. Without --iters, a claim is tested until the recursion
settles. Claims about covariances stop after 30 iterations, or later if the rounds are long, and the
reason column then says so.
` + claims.String() + `

Columns: claim, verdict (holds, fails or not-applicable), margin (the tolerance minus the violation, so it is
negative when the claim fails), witness (where the violation is largest), reason, and the witness's parts.
--search adds scenarios, command and other_command.`,
		example: `  dgamp check --preset fig3
  dgamp check --network edges:1-2,2-3,2-4 --node-delta 0.3,0.1 --claims monotone-mse
  dgamp check --preset fig5 --protocol weighted --require monotone-mse,nested-covariance
  dgamp check --preset fig3 --iters 8 -o verdicts.json
  dgamp check --baseline verdicts.json
  dgamp check --search 200 --claims monotone-mse`,
		flags: []flagGroup{demandFlags},
		prepare: func(ctx context.Context, in *invocation) (work, error) {
			if err := in.readBaseline(); err != nil {
				return nil, err
			}
			in.demands.Claims = in.request.Settings.ChooseClaims(in.demands.Required, in.demands.Baseline != "")
			prepared, err := job.PrepareCheck(ctx, in.request, in.demands)
			if err != nil {
				return nil, err
			}
			return presenting(in, view.CheckSchema(in.request.Settings), prepared.Run, view.Check)
		},
	}
}
