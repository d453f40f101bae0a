package simd

// PackDense makes the given rows the first columns of a panel. Row r is values[r·features:][:features].
func PackDense[T Float](tier Tier, panel, values []T, features int, rows []int32) {
	width, group := Width[T](), 32/SizeOf[T]()
	panel = panel[:features*width]
	asm, ok := assemblyFor[T](transpose, tier)
	for j := 0; j < len(rows); j += group {
		some, done := rows[j:min(j+group, len(rows))], 0
		if ok && len(some) == group && features > 0 {
			done = features - features%(group/2)
			asm.transpose(panel[j:], values, features, some, done)
		}
		for k, r := range some {
			for f, value := range values[int(r)*features:][done:features] {
				panel[(done+f)*width+j+k] = value
			}
		}
	}
}
