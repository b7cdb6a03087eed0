package mpi

import "github.com/firn-nbody/firn/internal/contracts/backend"

// server is a rank other than 0.
type server struct {
	comm     comm
	own      backend.Backend
	sum      sharedSum
	replicas map[int64]*replica
	reply    []word
}

// serve carries out orders until the last, whose exit status it returns. Errors
// go to rank 0, which decides what follows.
func serve(c comm, place Place, open Opener) int {
	s := &server{comm: c, replicas: map[int64]*replica{}}
	for o := new(order); ; {
		switch c.command(o.words()); o.op {
		case opQuit:
			return int(o.number)
		case opOpen:
			message := make([]word, wordsFor[byte](int(o.number)))
			c.broadcast(message)
			s.own, _, _ = greet(c, place, take[byte](&message, int(o.number)), open)
			s.sum = sharedSum{comm: c, own: s.own}
		case opClose:
			s.close()
		case opSum:
			s.sum.serve(&o.sum)
		case opLoad:
			var err error
			s.replicas[o.id], err = newReplica(c, s.own, &o.load)
			s.confirm(err)
		case opUnload:
			s.confirm(s.replicas[o.id].close())
			delete(s.replicas, o.id)
		case opUpdate:
			s.replicas[o.id].update(int(o.number))
		case opSeries:
			s.replicas[o.id].serve(int(o.number), &o.series)
		}
	}
}

func (s *server) confirm(err error) {
	s.reply = newReply(s.reply)
	_, _ = answer(s.comm, s.reply, err)
}

func (s *server) close() {
	var err error
	if s.own != nil {
		err = s.own.Close()
	}
	s.own, s.sum = nil, sharedSum{}
	s.confirm(err)
}
