package transform

// These transforms are each a [term.LabelTaker].

func (grouping) TakesLabels(argument int) bool { return argument > 0 }
func (indicating) TakesLabels(int) bool        { return true }
func (datePart) TakesLabels(int) bool          { return true }
func (t converting) TakesLabels(int) bool      { return t.categorical }

// TakesText makes a datePart a [term.TextTaker].
func (t datePart) TakesText(int) bool { return t.reader.format.NeedsText() }
