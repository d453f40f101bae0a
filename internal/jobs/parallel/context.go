package parallel

import "context"

type poolKey struct{}

// Enter returns a context that carries a pool, and the function that closes it.
// A pool that ctx already carries is kept, so that nested calls share the cores.
func Enter(ctx context.Context, threads int) (context.Context, func()) {
	if From(ctx) != nil {
		return ctx, func() {}
	}
	pool := NewPool(threads)
	return With(ctx, pool), pool.Close
}

// With returns a context that carries the given pool.
func With(ctx context.Context, pool *Pool) context.Context {
	return context.WithValue(ctx, poolKey{}, pool)
}

// From returns the pool that ctx carries, or nil.
func From(ctx context.Context) *Pool {
	pool, _ := ctx.Value(poolKey{}).(*Pool)
	return pool
}
