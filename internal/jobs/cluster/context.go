package cluster

import "context"

type roleKey struct{}

type role struct {
	group  *Group
	spread bool
}

// From returns the group that ctx carries, or nil.
func From(ctx context.Context) *Group {
	r, _ := ctx.Value(roleKey{}).(role)
	return r.group
}

// WithSpreadRows says that the rows at hand are this rank's share of one problem.
func WithSpreadRows(ctx context.Context) context.Context {
	return context.WithValue(ctx, roleKey{}, role{group: From(ctx), spread: true})
}

type spreadModelKey struct{}

// WithSpreadModel asks that each rank keep the support vectors among its own rows.
func WithSpreadModel(ctx context.Context) context.Context {
	return context.WithValue(ctx, spreadModelKey{}, true)
}

// KeepsModelSpread reports whether that was asked, and the rows are spread.
func KeepsModelSpread(ctx context.Context) bool {
	return RowGroup(ctx) != nil && ctx.Value(spreadModelKey{}) != nil
}

// RowGroup returns the group over which the rows are spread, or nil if this rank has all of them.
func RowGroup(ctx context.Context) *Group {
	if r, _ := ctx.Value(roleKey{}).(role); r.spread {
		return r.group
	}
	return nil
}

type nodeKey struct{}

// WithNode says how many ranks, this one included, share this machine's memory.
func WithNode(ctx context.Context, ranks int) context.Context {
	return context.WithValue(ctx, nodeKey{}, ranks)
}

// OnNode returns that number, which is at least 1. It holds for work done [Alone] too.
func OnNode(ctx context.Context) int {
	ranks, _ := ctx.Value(nodeKey{}).(int)
	return max(ranks, 1)
}

// Alone returns the context for work that this rank does by itself.
func Alone(ctx context.Context) context.Context { return context.WithValue(ctx, roleKey{}, role{}) }
