package control

// FloorDB is the level that stands for silence.
const FloorDB = -100

// A Reading tells how the sound is doing. The web page gets it as JSON.
type Reading struct {
	Playing bool `json:"playing"`
	// Problem says why the sound is absent, muted or dry. It is empty when all is well.
	Problem string `json:"problem"`

	Input     string `json:"input"`
	Output    string `json:"output"`
	RateHz    int    `json:"rate_hz"`
	Recording bool   `json:"recording"`

	// The peak levels, which fall back slowly, so that any moment's reading shows a recent peak.
	InputDB  float64 `json:"input_db"`
	OutputDB float64 `json:"output_db"`

	EngineMs    float64 `json:"engine_ms"`
	DeviceMs    float64 `json:"device_ms"` // 0 if the host does not say
	LoadPercent float64 `json:"load_percent"`
	Dropouts    int64   `json:"dropouts"`
}

// Reading returns the latest reading.
func (d *Desk) Reading() Reading {
	d.lock.Lock()
	defer d.lock.Unlock()
	return d.reading
}

// Publish changes the reading.
func (d *Desk) Publish(update func(*Reading)) {
	d.lock.Lock()
	defer d.lock.Unlock()
	update(&d.reading)
}
