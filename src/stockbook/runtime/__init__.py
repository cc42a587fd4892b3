"""What any long job needs: the cache, whole writes, parallel work and saved progress."""
