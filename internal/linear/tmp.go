package linear

type tiles struct{}

const rowsPerTile = 32

func pack(*csr, int) *tiles { return nil }

func (p *pass) rows(lo, hi int) { p.plainRows(lo, hi) }

func (*tiles) each(func(i, j int, value float64)) {}

func (m *csr) each(visit func(i, j int, value float64)) {
	for i := range len(m.start) - 1 {
		columns, values := m.row(i)
		for k, j := range columns {
			visit(i, int(j), values[k])
		}
	}
}
