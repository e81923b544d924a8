// The quickest that a Node program can start and end.
