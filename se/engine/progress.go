package engine

import "context"

type progressKey struct{}

// WithProgress returns a context under which the recursions that take long, those
// of the general error model, call report after each iteration t. The time that
// one has taken by then grows as t². Recursions that run in parallel call it in parallel.
func WithProgress(ctx context.Context, report func(t int)) context.Context {
	return context.WithValue(ctx, progressKey{}, report)
}

func reportProgress(ctx context.Context, t int) {
	if report, ok := ctx.Value(progressKey{}).(func(int)); ok {
		report(t)
	}
}
