package countsim

// ForgetProbes drops what, like the history, the JSON form leaves out.
func (r *Result) ForgetProbes() { r.probes = nil }
