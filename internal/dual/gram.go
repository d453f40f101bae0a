package dual

import (
	"context"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/internal/tiles"
	"github.com/alfpgm/alsvm/kernel"
)

// A Gram is the kernel matrix of a list of rows, which is never formed. Any number of duals may use it at once.
type Gram struct {
	kernel kernel.Kernel
	tiles  *tiles.Gram
	peers  ranks
	reader tiles.Reader
}

// NewGram prepares the rows, which must not change afterwards.
func NewGram(ctx context.Context, k kernel.Kernel, rows []data.Row) (*Gram, error) {
	prepared, err := k.Tiles(ctx, rows)
	if err != nil {
		return nil, err
	}
	return &Gram{kernel: k, tiles: prepared, peers: ranksOf(ctx)}, nil
}
