package beamfit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/termwise/termwise/frame"
)

func init() { Register[visit]() }

// visit is the row of most tests.
type visit struct {
	ID     int
	Y      float64
	Won    bool
	Count  int
	X      float64 // NaN is missing
	Z      *float64
	G      string
	H      *string
	Weight float64
	Times  int
	Town   int
	Street int
	Day    string
	At     time.Time
}

const (
	shardCount = 8
	shardRows  = 150
)

// visits returns shards that no one of them can stand for:
//   - Their X lie in ranges of their own.
//   - G has a level "only-k" in shard k alone, and a level "dropped" only in an incomplete row.
//   - Only shard 2 shows that Day has the day before the month.
//   - The last shard has no Z, and so no complete row.
func visits() [][]visit {
	random := rand.New(rand.NewPCG(3, 4))
	shards := make([][]visit, shardCount)
	for k := range shards {
		for i := range shardRows {
			v := randomVisit(random, k)
			v.ID = k*shardRows + i
			switch {
			case k == shardCount-1 || i%31 == 0:
				v.Z = nil
			case i%37 == 0:
				v.X = math.NaN()
			case i%41 == 0:
				v.H = nil
			}
			shards[k] = append(shards[k], v)
		}
	}
	shards[0][0].G = "dropped"
	shards[2][1].Day = "25/03/2024"
	return shards
}

func randomVisit(random *rand.Rand, shard int) visit {
	g := random.IntN(4)
	v := visit{
		X:      1 + float64(shard) + random.Float64(),
		Z:      new(random.NormFloat64()),
		G:      []string{"a", "b", "c", "only-" + strconv.Itoa(shard)}[g],
		H:      new([]string{"u", "v"}[random.IntN(2)]),
		Weight: 0.5 + random.Float64(),
		Times:  1 + random.IntN(3),
		Town:   random.IntN(40),
		Street: random.IntN(15),
		Day:    fmt.Sprintf("%02d/%02d/2024", 1+random.IntN(12), 1+random.IntN(12)),
		At:     time.Unix(1_700_000_000+random.Int64N(1e7), 0).UTC(),
	}
	town := float64(v.Town)
	slope := 0.5 + 0.3*math.Cos(3*town)
	linear := math.Sin(v.X) + slope**v.Z + 0.2*float64(g) + 0.5*math.Sin(town) + 0.3*math.Sin(float64(v.Street))
	v.Y = linear + random.NormFloat64()
	v.Won = random.Float64() < 1/(1+math.Exp(-linear))
	v.Count = int(random.ExpFloat64() * math.Exp(linear))
	return v
}

func tableOfVisits(shards ...[]visit) *frame.Frame {
	return must(frame.FromStructs(slices.Concat(shards...)))
}
