package cli

import (
	"context"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/view"
)

func modelCommand() *command {
	return &command{
		use: job.ModelUse, short: "Show the prior, the channel, the denoiser and the MMSE curve",
		long: `Show the model itself, to check that a formula or a fit is what you meant. It needs no --delta.

Columns: curve, x, value and noise_sd. The curves are density and atom (the prior, against x), channel (the mean
of y against z, at the first node) or noise (the density of y − z, if the channel only adds noise), denoiser
(against r, where its noise has the standard deviation noise_sd), and mmse and mse (the least error and the denoiser's,
against 1/noise_sd² in dB).`,
		example: `  dgamp model --prior 'density:p=exp(-x)*(x>0),rho=0.2' --plot model.png
  dgamp model --channel 'labels:p=abs(s)>1' --denoiser 'formula:f=r*(abs(r)>2*tau)' --plot model.png`,
		flags: []flagGroup{plotFlags},
		prepare: func(_ context.Context, in *invocation) (work, error) {
			prepared, err := job.PrepareModel(in.request)
			if err != nil {
				return nil, err
			}
			return presenting(in, view.ModelSchema(), prepared.Run, view.Model)
		},
	}
}
