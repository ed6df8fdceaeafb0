package scenario

// A Topic is the heading under which the help lists a flag.
type Topic int

// The topics, in the order of the help.
const (
	// AboutCommand has the flags that say what the command should compute.
	AboutCommand Topic = iota
	AboutData
	AboutRuns
	AboutSignal
	AboutMatrices
	AboutEstimator
	AboutNetwork
	AboutProtocol
	AboutOutput
	AboutPlot
	AboutResources
	// Topics is their number.
	Topics
)

func (t Topic) String() string {
	return [Topics]string{
		AboutCommand:   "What to compute",
		AboutData:      "Your data",
		AboutRuns:      "Runs of the real algorithm",
		AboutSignal:    "Signal, channel and noise",
		AboutMatrices:  "Sensing matrices",
		AboutEstimator: "Estimator",
		AboutNetwork:   "Network",
		AboutProtocol:  "Communication between nodes",
		AboutOutput:    "Files and formats",
		AboutPlot:      "Look of the plot",
		AboutResources: "Long jobs",
	}[t]
}

func (t Topic) describesModel() bool { return t >= AboutSignal && t <= AboutProtocol }

// topicOf returns the topic of the setting that is being defined. That is the one that the table last
// named, unless the entry has its own. A setting that only some commands take, such as --errors, may
// stand among those of the model, but it says what to compute.
func (s *Settings) topicOf(info Info) Topic {
	switch {
	case info.Topic != AboutCommand:
		return info.Topic
	case info.Group != Model && s.topic.describesModel():
		return AboutCommand
	}
	return s.topic
}
