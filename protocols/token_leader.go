package protocols

import "github.com/census/census/countsim"

// TokenLeader returns the six-state election of Beauquier, Blanchard and Burman, which
// works on any connected graph. It is a reconstruction.
//
// All start as leaders with a black token. Tokens walk the graph. Where two black
// ones meet, one turns white, and a white one deposes the first leader that it comes to.
func TokenLeader() countsim.Protocol {
	info := countsim.Info{
		Name:     "token-leader",
		Summary:  "leader election on any graph: tokens walk, and each spare one deposes a leader (a reconstruction)",
		Citation: "Beauquier, Blanchard, Burman: Self-stabilizing leader election in population protocols over arbitrary communication graphs (OPODIS 2013), as in arXiv 2205.12597",
		States:   "6, of which 5 occur",
		Bound:    "O(H log n) expected, for a worst hitting time H of the random walk",
	}
	return countsim.DefineFamily(info, func(countsim.Input) (countsim.Model[tokenState], error) {
		leads := func(s tokenState) bool { return s.leader }
		model := electionModel(tokenState{leader: true, token: black}, leads, countsim.Plain(passTokens))
		model.DefaultLabel = "state"
		return model, nil
	})
}

type token string

const (
	noToken token = ""
	black   token = "black"
	white   token = "white"
)

type tokenState struct {
	leader bool
	token  token
}

func (s tokenState) String() string {
	role := follower
	if s.leader {
		role = leader
	}
	if s.token == noToken {
		return role
	}
	return role + "+" + string(s.token)
}

func passTokens(initiator, responder tokenState) (tokenState, tokenState) {
	initiator.token, responder.token = responder.token, initiator.token
	if initiator.token == black && responder.token == black {
		responder.token = white
	}
	return initiator.deposed(), responder.deposed()
}

func (s tokenState) deposed() tokenState {
	if s.leader && s.token == white {
		return tokenState{}
	}
	return s
}
