(** If every job of a plan passes, its lemmas hold in turn, and they leave no room for a light logical. *)

From Formal Require Export Plan CutsProof WalkProof.

Definition all_passed (jobs : list job) : Prop := forall job, In job jobs -> job tt = Passed.

Lemma require_sound test jobs : all_passed (require test jobs) -> test = true /\ all_passed jobs.
Proof. destruct test; [easy|]. intros H. discriminate (H _ (in_eq _ _)). Qed.

Lemma all_families_nth rows family hints : forall start q,
  In family (nth q (all_families rows start hints) []) -> is_family rows (start + q) family.
Proof.
  induction hints as [|hint rest IH]; intros start [|q]; simpl; try easy.
  - rewrite Nat.add_0_r. apply families_of_sound.
  - rewrite <- Nat.add_succ_comm. apply IH.
Qed.

Lemma ground_of_sound P p :
  forallb (confirms_light P (trivial_test_of P)) (lights p) = true -> confirms_cuts P (packing p) = true ->
  is_ground P (ground_of P (trivial_test_of P) p).
Proof.
  intros test cuts_right. constructor; cbn [ground_of rows columns light_words families is_trivial in_reach].
  - apply get_table_of.
  - intros. rewrite get_table_of. apply (transpose_entry (size P)).
  - intros number. rewrite get_table_of.
    destruct (nth_in_or_default number (map fst (lights p)) []) as [H| ->].
    + apply in_map_iff in H as ([g numbers] & <- & inside). pose proof (each test inside) as H.
      apply andb_prop in H as
        [[[?%is_word_sound ?%distinct_sound]%andb_prop ?%passes_sound]%andb_prop ?%shows_trivial_sound].
      now repeat split.
    + repeat split; try easy; [constructor | apply trivial_nil].
  - intros q family. rewrite get_table_of. apply (all_families_nth _ _ _ 0).
  - intros v. apply shows_trivial_sound.
  - now apply within_reach_sound.
Qed.

Lemma in_without p q l : In p l -> p = q \/ In p (without q l).
Proof. rewrite <- !member_in, member_without. intros ->. destruct (Nat.eqb_spec p q); auto. Qed.

Section Problem.
  Variables (P : problem) (through : nat) (g : ground).
  Hypothesis ground_right : is_ground P g.
  Notation excluded := (excluded P through).

  Lemma file_lemma_sound rules lemma :
    excluded lemma -> right_rules P through rules -> right_rules P through (file_lemma rules lemma).
  Proof.
    intros holds right. unfold file_lemma. apply fold_left_keeps; trivial. clear rules right.
    intros rules q _ right.
    apply fold_left_keeps; trivial. clear rules right. intros rules p _ right.
    intros q' r [[-> ->]|]%in_push; [|auto]. apply (excluded_incl _ _ _ _ holds).
    intros i [|[|]%(in_without _ p)]%(in_without _ q); simpl; auto.
  Qed.

  Lemma singles_sound n lemmas :
    Forall excluded lemmas -> forall q, get (singles n lemmas) q <> 0 -> excluded [q].
  Proof.
    rewrite Forall_forall. intros all. unfold singles.
    apply fold_left_keeps; [intros q; now rewrite get_make|].
    intros t [|p [|]] inside so_far; simpl; trivial. intros q. rewrite get_put.
    destruct (Nat.eqb_spec q p) as [->|]; auto.
  Qed.

  Lemma tree_job_sound lemmas prefix :
    Forall excluded lemmas -> tree_job P g through lemmas prefix tt = Passed -> excluded prefix.
  Proof.
    intros all. unfold tree_job. destruct (follow _ _ _ _ _ _) eqn:run; [intros _ | easy].
    apply (follow_sound P through) in run as [holds _]; trivial.
    - now rewrite app_nil_r in holds.
    - apply fold_left_keeps; [intros q r; now rewrite get_make|].
      rewrite Forall_forall in all. intros rules lemma []%filter_In. auto using file_lemma_sound.
    - constructor; simpl; auto using NoDup_nil.
    - intros q is_barred. right. now apply (singles_sound (size P) lemmas).
  Qed.

  Variables (moves : table (table nat)) (count : nat).
  Hypothesis moves_right :
    forall symmetry S, symmetry < count -> excluded S ->
    excluded (map (move (size P) (get moves symmetry)) S).

  Lemma step_jobs_sound steps : forall number by_number lemmas,
    (forall earlier, earlier < number -> excluded (get by_number earlier)) -> Forall excluded lemmas ->
    all_passed (step_jobs P g through moves count steps number by_number lemmas) -> bounded P (S through).
  Proof.
    induction steps as [|step rest IH]; intros number by_number lemmas numbered all.
    - intros [covered _]%require_sound. apply all_excluded. intros q ?.
      apply (singles_sound (size P) lemmas all).
      assert (inside : In q (seq 0 (size P))) by (apply in_seq; lia).
      apply Nat.eqb_neq, negb_true_iff, (each covered inside).
    - assert (go_on : forall lemma, excluded lemma ->
        all_passed (step_jobs P g through moves count rest (S number) (set by_number number lemma) (lemma ::
          lemmas)) ->
        bounded P (S through)).
      { intros lemma ?. apply IH; [|now constructor]. intros earlier ?. rewrite get_set.
        destruct (Nat.eqb_spec earlier number); [trivial | apply numbered; lia]. }
      destruct step as [prefix | earlier symmetry]; cbn [step_jobs].
      + intros pass.
        apply (go_on prefix); [apply (tree_job_sound lemmas), pass|intros job ?; apply pass]; simpl; auto.
      + destruct (_ && _) eqn:test; [|now intros []%require_sound].
        apply andb_prop in test as [?%Nat.ltb_lt ?%Nat.ltb_lt]. apply go_on. auto.
  Qed.
End Problem.

Lemma even_weight P v : in_row_space (checks P) (seq 0 (size P)) -> logical P v -> Nat.odd (length v) = false.
Proof.
  intros all_ones (fits & passes & _). rewrite <- (span_orthogonal _ _ _ all_ones passes). unfold dot.
  f_equal.
  clear passes. unfold count. induction v as [|q v IH]; simpl; trivial.
  rewrite entry_seq, (proj2 (Nat.ltb_lt _ _)) by (apply fits; now left).
  simpl. f_equal. apply IH. intros ? ?. apply fits. now right.
Qed.

Lemma weight_to_walk_sound P p least :
  1 < least -> bounded P (S (weight_to_walk P p least)) -> bounded P least.
Proof.
  unfold weight_to_walk. intros ? bound v is_logical. specialize (bound v is_logical).
  destruct (_ && _) eqn:test; [|lia]. apply andb_prop in test as [all_ones [k ?]%Nat.even_spec].
  apply even_weight in is_logical; [|eapply are_sums_sound; [eassumption | now left]].
  rewrite <- Nat.negb_even in is_logical. apply negb_false_iff, Nat.even_spec in is_logical as [j ?]. lia.
Qed.

Theorem lower_jobs_sound P p least : all_passed (lower_jobs P p least) -> bounded P least.
Proof.
  unfold lower_jobs. destruct (Nat.leb_spec least 1); [auto using bounded_one|].
  intros [[[lights_right symmetries_right]%andb_prop cuts_right]%andb_prop pass]%require_sound.
  apply (weight_to_walk_sound P p); trivial.
  revert pass. apply step_jobs_sound; [now apply ground_of_sound | | lia | constructor].
  intros number S exists_ holds. rewrite get_table_of. set (tables := map _ (symmetries p)).
  assert (inside : In (nth number tables (make 0 0)) tables) by
    (apply nth_In; unfold tables; now rewrite map_length).
  apply in_map_iff in inside as (s & <- & inside).
  apply excluded_image; [apply (each symmetries_right inside) | trivial].
Qed.
