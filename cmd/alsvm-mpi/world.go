//go:build mpi

package main

/*
#cgo pkg-config: mpi
#include <mpi.h>

// Handles are macros or pointers that differ among the implementations, so they stay in C.
// MPI's default handler ends the job at any error, which leaves nothing to check.

static int join(int *rank, int *size) {
	int level;
	MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level);
	MPI_Comm_rank(MPI_COMM_WORLD, rank);
	MPI_Comm_size(MPI_COMM_WORLD, size);
	return level >= MPI_THREAD_SERIALIZED;
}

static void gather_lengths(long long mine, long long *all) {
	MPI_Gather(&mine, 1, MPI_LONG_LONG, all, 1, MPI_LONG_LONG, 0, MPI_COMM_WORLD);
}

static void send_to_first(void *bytes, int length) {
	MPI_Send(bytes, length, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
}

static void receive(void *bytes, int length, int rank) {
	MPI_Recv(bytes, length, MPI_BYTE, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

static void broadcast_length(long long *length) {
	MPI_Bcast(length, 1, MPI_LONG_LONG, 0, MPI_COMM_WORLD);
}

static void broadcast(void *bytes, int length) {
	MPI_Bcast(bytes, length, MPI_BYTE, 0, MPI_COMM_WORLD);
}
*/
import "C"

import (
	"errors"
	"slices"
	"unsafe"
)

// world is the cluster.Link of MPI_COMM_WORLD.
type world struct {
	rank, size C.int
	gathered   [][]byte
	broadcast  []byte
}

// mostBytes go in one call, whose count is a C int.
const mostBytes = 1 << 30

func joinWorld() (*world, error) {
	w := new(world)
	if C.join(&w.rank, &w.size) == 0 {
		return nil, errors.New("this MPI lacks MPI_THREAD_SERIALIZED")
	}
	w.gathered = make([][]byte, w.size)
	return w, nil
}

func (w *world) leave() { C.MPI_Finalize() }

func (w *world) Rank() int { return int(w.rank) }
func (w *world) Size() int { return int(w.size) }

func (w *world) Gather(message []byte) [][]byte {
	lengths := make([]C.longlong, w.size)
	C.gather_lengths(C.longlong(len(message)), &lengths[0])
	if w.rank > 0 {
		for part := range slices.Chunk(message, mostBytes) {
			C.send_to_first(unsafe.Pointer(&part[0]), C.int(len(part)))
		}
		return nil
	}
	all := w.gathered
	all[0] = message
	for rank := C.int(1); rank < w.size; rank++ {
		all[rank] = slices.Grow(all[rank][:0], int(lengths[rank]))[:lengths[rank]]
		for part := range slices.Chunk(all[rank], mostBytes) {
			C.receive(unsafe.Pointer(&part[0]), C.int(len(part)), rank)
		}
	}
	return all
}

func (w *world) Broadcast(message []byte) []byte {
	length := C.longlong(len(message))
	C.broadcast_length(&length)
	if w.rank > 0 {
		w.broadcast = slices.Grow(w.broadcast[:0], int(length))[:length]
		message = w.broadcast
	}
	for part := range slices.Chunk(message, mostBytes) {
		C.broadcast(unsafe.Pointer(&part[0]), C.int(len(part)))
	}
	return message
}
