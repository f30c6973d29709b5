"""What is checked across an instance's fields. The rules of one field are in its annotation."""
