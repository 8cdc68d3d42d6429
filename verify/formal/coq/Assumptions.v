(** Each of these must print "Closed under the global context": no axiom, and no proof left out. *)

From Formal Require Import Theorems Examples.

Print Assumptions checker_sound.
Print Assumptions css_distance.
Print Assumptions stabilizer_distance.
Print Assumptions classical_distance.
Print Assumptions error_model_distance.
Print Assumptions steane_has_not_distance_4.
Print Assumptions five_qubit_has_not_distance_4.
