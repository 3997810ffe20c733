package control

// FloorDB is the level that stands for silence.
const FloorDB = -100

// A Reading tells how the sound is doing. The web page gets it as JSON.
type Reading struct {
	Playing bool `json:"playing"`
	// Problem says why the sound is absent, muted or dry. It is empty when all is well.
	Problem string `json:"problem"`

	Input     string `json:"input"` // empty while there is no microphone
	Output    string `json:"output"`
	RateHz    int    `json:"rate_hz"`
	Recording bool   `json:"recording"`

	// With the virtual microphone: whether a program records from it, and what it could listen to.
	VirtualMic  bool         `json:"virtual_mic"`
	Listening   bool         `json:"listening"`
	Microphones []Microphone `json:"microphones"`

	Tuner *Tuner `json:"tuner"` // nil unless one voice is being tracked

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

// Publish changes the reading. Watchers hear of it if a call has begun or ended.
func (d *Desk) Publish(update func(*Reading)) {
	d.lock.Lock()
	defer d.lock.Unlock()
	listening := d.reading.Listening
	if update(&d.reading); d.reading.Listening != listening {
		d.notify()
	}
}

// A Condition is the one word or two that a surface shows for how things stand.
type Condition string

// The conditions, the most pressing first.
const (
	NoSound      Condition = "No sound"
	Muted        Condition = "Muted"
	NoMicrophone Condition = "No microphone"
	Bypassed     Condition = "Bypassed"
	InCall       Condition = "In a call"
	Idle         Condition = "Idle"
	Playing      Condition = "Playing"
)

// ConditionOf sums up the settings and a reading.
func ConditionOf(s State, r Reading) Condition {
	switch {
	case !r.Playing:
		return NoSound
	case s.Mute:
		return Muted
	case r.VirtualMic && r.Input == "":
		return NoMicrophone
	case s.Bypass:
		return Bypassed
	case r.Listening:
		return InCall
	case r.VirtualMic:
		return Idle
	}
	return Playing
}
