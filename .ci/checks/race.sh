# The worker pool, and short cluster runs with groups and edits, under the race detector.
go test -race -count=1 -run 'Thread' ./cpu
go test -race -count=1 -run 'TestThreadsShareAClusterSafely' ./test
