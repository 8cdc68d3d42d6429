(** From problems back to the words of the statement. *)

From Formal Require Export Checker ReductionProof RankProof.

Lemma all_passed_app first second : all_passed (first ++ second) -> all_passed first /\ all_passed second.
Proof. split; intros job ?; auto with datatypes. Qed.

Lemma all_words n H row : forallb (is_word n) H = true -> In row H -> word n row.
Proof. intros test inside. apply is_word_sound, (each test inside). Qed.

Lemma is_css_code_sound n HX HZ : is_css_code n HX HZ = true -> css_code n HX HZ.
Proof. intros [[]%andb_prop]%andb_prop. repeat split; eauto using all_words, all_pass_sound. Qed.

Lemma is_stabilizer_code_sound n G : is_stabilizer_code n G = true -> stabilizer_code n G.
Proof. intros []%andb_prop. split; [eapply all_words | eapply all_pass_sound]; eauto. Qed.

Lemma confirms_upper_sound P weight_of d w : confirms_upper P weight_of d w = true ->
  forall most, upper d = Some most -> exists v, logical P v /\ weight_of v <= most.
Proof.
  unfold confirms_upper. intros test most claimed. rewrite claimed in test.
  apply andb_prop in test as [?%confirms_witness_sound ?%Nat.leb_le]. eauto.
Qed.

Lemma distance_of P d w :
  bounded P (lower d) -> confirms_upper P (weight (size P)) d w = true ->
  distance_in (logical P) (weight (size P)) d.
Proof. split; eauto using bounded_weight, confirms_upper_sound. Qed.

Lemma bounded_by_map P Q s least : confirms_map P Q s = true -> bounded Q least -> bounded P least.
Proof. intros test bound v ?. rewrite <- (map_length (forth_of P s)). eauto using confirms_map_sound. Qed.

Lemma nonzero_logical n H v : nonzero_codeword n H v <-> logical (css_side n [] H) v.
Proof.
  split; intros (fits & passes & matters); repeat split; trivial.
  - intros zero. destruct matters as [i one]. now rewrite entry_parity, (span_form _ []) in one.
  - pose proof (ones_same n v fits) as E. destruct (ones n v) as [|i rest] eqn:listed.
    + destruct matters. apply (span_same _ []); [now apply same_sym | apply span_nil].
    + exists i. assert (inside : In i (ones n v)) by (rewrite listed; now left).
      now apply filter_In in inside.
Qed.

Theorem accepts_sound c h : accepts c h -> holds c.
Proof.
  change (all_passed (jobs c h) -> holds c). unfold jobs.
  destruct (witnesses h), (plans h), (ranks h), c; intros [test pass]%require_sound; cbn [holds].
  - apply andb_prop in test as [[code x_upper]%andb_prop z_upper].
    apply all_passed_app in pass as [x_lower%lower_jobs_sound pass].
    split; [now apply is_css_code_sound|]. split; [exact (distance_of _ _ _ x_lower x_upper)|].
    refine (distance_of (css_side n HZ HX) _ _ _ z_upper).
    destruct (duality h); [|eauto using lower_jobs_sound].
    apply require_sound in pass as [[maps ?%Nat.leb_le]%andb_prop _].
    intros v ?%(bounded_by_map _ _ _ _ maps x_lower). lia.
  - apply andb_prop in test as [code%is_stabilizer_code_sound witnessed]. split; trivial. split.
    + intros v ?. rewrite <- columns_length. eapply lower_jobs_sound; eauto using three_columns_logical.
    + exact (confirms_upper_sound _ _ _ _ witnessed).
  - destruct (distance_of _ _ _ (lower_jobs_sound _ _ _ pass) test) as [below above]. split.
    + intros v ?%nonzero_logical. now apply below.
    + intros most (v & ?%nonzero_logical & ?)%above. eauto.
  - exact (distance_of _ _ _ (relaxation_jobs_sound n _ _ _ _ pass) test).
  - rewrite !andb_true_iff, !Nat.eqb_eq in test. destruct test as (((((? & ?) & ?) & <-) & <-) & ?).
    split; [now apply is_css_code_sound | auto using confirms_rank_sound].
  - rewrite !andb_true_iff, Nat.eqb_eq in test. destruct test as ((? & ?) & ?).
    split; eauto using is_stabilizer_code_sound, confirms_rank_sound.
  - rewrite !andb_true_iff, Nat.eqb_eq in test. destruct test as ((? & ?) & ?).
    split; eauto using all_words, confirms_rank_sound.
Qed.
